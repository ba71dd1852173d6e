# apt: groovy
groovy report.groovy
