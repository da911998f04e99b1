# Writes two whole transcriptomes, samples in rows, as bladder.csv and hsmm.csv in the given folder.
# Needs Debian's r-bioc-bladderbatch and r-bioc-hsmmsinglecell. Both are under the Artistic-2.0 licence.
folder <- commandArgs(TRUE)[1]
dir.create(folder, showWarnings = FALSE)
suppressMessages({ library(bladderbatch); library(HSMMSingleCell) })
save <- function(genes, name) write.csv(signif(t(genes), 7), file.path(folder, name), row.names = FALSE)
data(bladderdata)
save(Biobase::exprs(bladderEset), "bladder.csv")
data(HSMM_expr_matrix)
expressed <- rowSums(HSMM_expr_matrix > 1) >= 27
save(log1p(HSMM_expr_matrix[expressed, ]), "hsmm.csv")
