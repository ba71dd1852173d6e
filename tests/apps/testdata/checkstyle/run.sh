# apt: checkstyle
# The exit status is the number of findings.
cp "$WORKLOADS"/{Live,Counting,GraphSearch,IntArrays}.java .
{ checkstyle -c /sun_checks.xml ./*.java || echo "status $?"; } | tee report
grep -q '^Audit done' report
