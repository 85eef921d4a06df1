# Makes strucchange_regressions.csv. From this folder: Rscript strucchange_regressions.R
# R 4.2.2, strucchange 1.5.3. Data: Penn World Table 9.1 (CC BY 4.0).
suppressMessages(library(strucchange))
pwt <- read.csv("../../statsmodels_panelbreak/datasets/pwt91.csv.gz")
codes <- unique(pwt$iso)
models <- list(
  level = log(price_level) ~ 1,
  income = log(price_level) ~ log(gdp_pc),
  trend = log(price_level) ~ log(gdp_pc) + year)
joined <- function(x) paste(format(x, digits = 13, trim = TRUE), collapse = " ")
# strucchange's own sums of squares come from a recursion that keeps only five digits.
ssr <- function(fit, model, data)
  sum(sapply(split(data, breakfactor(fit)), function(part) deviance(lm(model, part))))
rows <- list()
for (code in c("JPN", codes[seq(2, length(codes), by = 6)])) {
  one <- subset(pwt, iso == code)
  if (nrow(one) < 40 || any(one$price_level <= 0)) next
  for (name in names(models)) {
    model <- models[[name]]
    full <- breakpoints(model, data = one, h = 0.15, breaks = 5)
    fits <- lapply(1:5, function(k) breakpoints(full, breaks = k))
    h <- floor(0.15 * nrow(one))
    wald <- Fstats(model, data = one, from = h, to = nrow(one) - h)$Fstats
    rows[[length(rows) + 1]] <- data.frame(
      iso = code, model = name,
      dates = paste(sapply(fits, function(x) joined(one$year[x$breakpoints])), collapse = ";"),
      ssr = joined(c(deviance(lm(model, one)), sapply(fits, ssr, model, one))),
      bic = which.min(AIC(full, k = log(nrow(one)))) - 1,
      wald = joined(max(wald)),
      chow = joined(sctest(model, data = one, type = "Chow", point = 20)$statistic),
      chow_pvalue = joined(sctest(model, data = one, type = "Chow", point = 20)$p.value),
      coefs = joined(t(coef(full, breaks = 2))))
  }
}
write.csv(do.call(rbind, rows), "strucchange_regressions.csv", row.names = FALSE, quote = FALSE)
