# apt: libguava-testlib-java junit4
jars=$API_JAR$(printf ':/usr/share/java/%s.jar' guava guava-testlib junit4 hamcrest)
"$JAVA_HOME/bin/javac" -proc:none -nowarn -cp "$jars" -d classes Contracts.java
java -cp "classes:$jars" Contracts
