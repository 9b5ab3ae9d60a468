# The unit is up for 6/7 of the time.
expect_output(value "0[.]857142|0[.]857143" unit.san --pipeline my-plugin)
