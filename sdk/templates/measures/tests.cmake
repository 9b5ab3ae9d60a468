# The unit is down for 8760/7 hours a year.
expect_output(value "1251[.]4285" unit.san --measures unit.phrases)
