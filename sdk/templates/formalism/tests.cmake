# Each of two machines is up for 6/7 of the time.
expect_output(value "1[.]714285" machines.pools)
