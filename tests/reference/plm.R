# Makes plm.csv and plm_cd.csv. From this folder: Rscript plm.R
# R 4.2.2, plm 2.6.2. Data: Penn World Table 9.1 (CC BY 4.0), as the package ships it.
suppressMessages(library(plm))
pwt <- read.csv("../../statsmodels_panelbreak/datasets/pwt91.csv.gz")
g7 <- subset(pwt, iso %in% c("CAN", "DEU", "FRA", "GBR", "ITA", "JPN", "USA"))
g7$y <- log(g7$gdp_pc)
panel <- pdata.frame(g7, index = c("iso", "year"))

out <- expand.grid(exo = c("intercept", "trend"), Hcons = c(TRUE, FALSE),
                   dfcor = c(TRUE, FALSE), stringsAsFactors = FALSE)
out$z <- mapply(function(exo, Hcons, dfcor) {
  test <- purtest(panel$y, test = "hadri", exo = exo, Hcons = Hcons, dfcor = dfcor)
  test$statistic$statistic
}, out$exo, out$Hcons, out$dfcor)
write.csv(out, "plm.csv", row.names = FALSE)

cd <- pcdtest(y ~ as.numeric(year), data = panel, test = "cd")
write.csv(data.frame(cd = cd$statistic), "plm_cd.csv", row.names = FALSE)
