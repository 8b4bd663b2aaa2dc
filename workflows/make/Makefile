# Copy this beside a workflow.yaml that has a stage named summary.
UNDERSTORY ?= understory

all: parameters.csv

# A table that a run left unchanged keeps its time, so this is not remade.
parameters.csv: results/summary/parameters.parquet
	$(UNDERSTORY) show $< --format csv > $@

# One run makes every result. The empty recipe has Make look at their times afresh.
results/summary/parameters.parquet: run.stamp ;

# run.d adds every file that the workflow names to this rule.
run.stamp: workflow.yaml
	$(UNDERSTORY) run workflow.yaml --depfile run.d --depfile-target $@
	touch $@

-include run.d

.PHONY: all
.DELETE_ON_ERROR:
