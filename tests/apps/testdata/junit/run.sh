# apt: junit4 junit5
jars=$(printf ':/usr/share/java/%s.jar' junit4 hamcrest junit-jupiter-{api,engine,params} junit-platform-{commons,console,engine,launcher,reporting} \
	opentest4j{,-reporting-events,-reporting-schema} apiguardian-api picocli univocity-parsers)
"$JAVA_HOME/bin/javac" -proc:none -cp "$jars" -d classes ./*.java
# Each suite has a test that fails on purpose. Times and the JDK's own frames are left out.
{ java -cp "classes$jars" org.junit.runner.JUnitCore QueueTest || echo "status $?"; } | grep -vE '^Time:|at java.base' | tee report
grep -q '^Tests run: 3' report
{ java -cp "classes$jars" org.junit.platform.console.ConsoleLauncher --disable-ansi-colors -c ParserTest || echo "status $?"; } |
	grep -vE 'finished after|java.base|\[\.\.\.\]' | tee report
grep -q ' 4 tests successful' report
