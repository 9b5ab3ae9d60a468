# Both units are up for 36/50 of the time.
expect_output(value "both[^0-9]+0[.]72" pair.ini)
