# The second experiment goes first. The unit is up for 1/2 of the time, and then for 6/7.
expect_output(value "experiment 2 of 2.*experiment 1 of 2.*0[.]5.*0[.]857142" unit.san --set repair=1,6 --runner my-plugin)
