# Makes plm_unit_root.csv. From this folder: Rscript plm_unit_root.R
# R 4.2.2, plm 2.6.2. Data: Penn World Table 9.1 (CC BY 4.0), as the package ships it.
suppressMessages(library(plm))
pwt <- read.csv("../../statsmodels_panelbreak/datasets/pwt91.csv.gz")
rich <- c("AUS", "AUT", "BEL", "CAN", "CHE", "DEU", "DNK", "ESP", "FRA", "GBR", "ITA", "JPN")
pwt <- subset(pwt, iso %in% rich)
firsts <- c(gdp_pc = 1950, price_level = 1986)
exo <- c(n = "none", c = "intercept", ct = "trend")
type <- c(n = "none", c = "drift", ct = "trend")
tests <- c(t_star = "levinlin", W = "ips", Z = "invnormal", P = "madwu", Pm = "Pm",
           L_star = "logit")

rows <- list()
add <- function(...) rows[[length(rows) + 1]] <<- data.frame(...)
for (variable in names(firsts)) for (trend in names(exo)) {
  # Output without a constant has p-values that plm rounds to one.
  if (variable == "gdp_pc" && trend == "n") next
  first <- firsts[[variable]]
  pwt$y <- log(pwt[[variable]])
  y <- pdata.frame(subset(pwt, year >= first), index = c("iso", "year"))$y
  for (lags in c("0", "2", "aic", "bic")) for (name in names(tests)) {
    if (name == "W" && trend == "n") next
    rule <- switch(lags, aic = "AIC", bic = "SIC", as.numeric(lags))
    test <- purtest(y, test = tests[[name]], exo = exo[[trend]], lags = rule, pmax = 3,
                    dfcor = name != "t_star", p.approx = "MacKinnon1994")
    add(variable, first, trend, lags, name, statistic = test$statistic$statistic,
        pvalue = test$statistic$p.value)
  }
  # cipstest runs one lag when asked for none, and prints only a bound on most p-values.
  for (lags in 1:2) for (name in c("CIPS", "CIPS_truncated")) {
    test <- suppressWarnings(cipstest(y, lags, type[[trend]], truncated = name != "CIPS"))
    add(variable, first, trend, lags = as.character(lags), name, statistic = test$statistic,
        pvalue = NA)
  }
}
write.csv(do.call(rbind, rows), "plm_unit_root.csv", row.names = FALSE, quote = FALSE)
