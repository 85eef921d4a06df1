# Times R's packages for peers.py, which passes a folder that holds the data.
suppressMessages({library(plm); library(strucchange); library(uroot)})
setwd(commandArgs(trailingOnly = TRUE)[1])

record <- function(name, work) {
  seconds <- system.time(answer <- work())[["elapsed"]]
  writeLines(format(c(seconds, answer), digits = 17), paste0(name, ".out"))
}

long <- read.csv("long.csv")
record("plm", function() {
  panel <- pdata.frame(long, index = c("unit", "time"))
  purtest(panel$y, test = "hadri", exo = "trend")$statistic$statistic
})

wide <- read.csv("wide.csv")
t <- seq_len(nrow(wide))
record("strucchange", function() {
  sapply(wide, function(y) breakpoints(breakpoints(y ~ t, h = 0.15, breaks = 1), breaks = 1)$breakpoints)
})

x <- ts(read.csv("monthly.csv")[[1]], frequency = 12)
set.seed(1)
record("uroot", function() {
  test <- hegy.test(x, deterministic = c(1, 1, 1), maxlag = 2)
  pvalues <- hegy.boot.pval(x, test$fitted.model, test$statistics,
                            deterministic = c(1, 1, 1), maxlag = 2, nb = 999)
  c(test$statistics, pvalues)
})
