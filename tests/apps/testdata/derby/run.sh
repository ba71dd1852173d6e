# apt: libderby-java derby-tools
# The second process reads what the first left on disk.
for script in fill.sql query.sql; do
	java -cp /usr/share/java/derby.jar:/usr/share/java/derbytools.jar org.apache.derby.tools.ij "$script"
done
