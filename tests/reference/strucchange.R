# Makes strucchange.csv. From this folder: Rscript strucchange.R
# R 4.2.2, strucchange 1.5.3. Data: Penn World Table 9.1 (CC BY 4.0).
suppressMessages(library(strucchange))
pwt <- read.csv("../../statsmodels_panelbreak/datasets/pwt91.csv.gz")
codes <- unique(pwt$iso)
rows <- list()
for (code in codes[seq(1, length(codes), by = 5)]) {
  one <- subset(pwt, iso == code)
  if (nrow(one) < 40) next
  for (variable in c("gdp_pc", "price_level")) for (model in c(0, 3)) {
    y <- log(abs(one[[variable]]))
    t <- seq_along(y)
    full <- breakpoints(if (model == 0) y ~ 1 else y ~ t, h = 0.15, breaks = 4)
    for (rule in c("1", "2", "3", "bic")) {
      count <- if (rule == "bic") which.min(AIC(full, k = log(length(y)))) - 1 else as.integer(rule)
      at <- if (count > 0) breakpoints(full, breaks = count)$breakpoints else NULL
      rows[[length(rows) + 1]] <- data.frame(
        iso = code, variable, model, rule, dates = paste(one$year[at], collapse = " "))
    }
  }
}
write.csv(do.call(rbind, rows), "strucchange.csv", row.names = FALSE, quote = FALSE)
