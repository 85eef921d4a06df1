# Makes uroot.csv. From this folder:
#   Rscript uroot.R "$(python -c 'import statsmodels.datasets as d; print(d.__path__[0])')"
# R 4.2.2, uroot 2.1.2. Data: statsmodels' elec_equip and macrodata (public domain).
library(uroot)
folder <- commandArgs(trailingOnly = TRUE)[1]
series <- list(
  monthly = ts(log(read.csv(file.path(folder, "elec_equip/elec_equip.csv"))[[2]]), frequency = 12),
  quarterly = ts(log(read.csv(file.path(folder, "macrodata/macrodata.csv"))$realinv), frequency = 4))
# uroot 2.1.2 stops with an error if there is no deterministic term.
terms <- list(c(1, 0, 0), c(1, 1, 0), c(1, 0, 1), c(1, 1, 1))
rows <- list()
for (name in names(series)) for (det in terms) for (lags in c(0, 3)) {
  test <- hegy.test(series[[name]], deterministic = det, maxlag = lags, pvalue = "RS")
  rows[[length(rows) + 1]] <- data.frame(
    series = name, trend = c("n", "c", "ct")[det[1] + det[2] + 1], seasonal = det[3] == 1,
    lags, name = names(test$statistics), value = unname(test$statistics))
}
write.csv(do.call(rbind, rows), "uroot.csv", row.names = FALSE, quote = FALSE)
