# Times plm for dickey_fuller.py, which passes a file of periods by entities.
# Prints the median seconds and the statistic, for LLC and then IPS.
suppressMessages(library(plm))
wide <- read.csv(commandArgs(trailingOnly = TRUE)[1])

for (test in c("levinlin", "ips")) {
  seconds <- replicate(5, system.time(
    found <<- purtest(wide, test = test, exo = "intercept", lags = "AIC", pmax = 3,
                      dfcor = test == "ips")
  )[["elapsed"]])
  cat(format(c(median(seconds), found$statistic$statistic), digits = 17), "\n")
}
