# The unit is up for 6/7 of the time.
expect_output(value "[|] available [|] 0[.]857142" unit.san --format my-plugin)
