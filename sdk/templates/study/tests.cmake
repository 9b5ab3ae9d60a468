# The elasticity in the repair rate is 1/7.
expect_output(value "repair +0[.]142857" unit.ini)
