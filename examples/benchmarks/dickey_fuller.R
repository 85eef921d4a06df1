# Times plm for dickey_fuller.py, which passes a file of periods by entities and a test.
# Prints the median seconds, and the statistic.
suppressMessages(library(plm))
arguments <- commandArgs(trailingOnly = TRUE)
wide <- read.csv(arguments[1])
test <- arguments[2]

# With urca installed, plm would otherwise find slower p-values than those we compute.
seconds <- replicate(5, system.time(
  found <<- purtest(wide, test = test, exo = "intercept", lags = "AIC", pmax = 3,
                    dfcor = test == "ips", p.approx = "MacKinnon1994")
)[["elapsed"]])
cat(format(c(median(seconds), found$statistic$statistic), digits = 17), "\n")
