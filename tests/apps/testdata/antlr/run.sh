# apt: antlr4
antlr4 -visitor -o generated Sums.g4
sha256sum generated/*
jars=$(printf ':/usr/share/java/%s.jar' antlr4 antlr4-runtime)
"$JAVA_HOME/bin/javac" -nowarn -proc:none -cp "$jars" -d classes generated/*.java
echo 'area = (width + 2) * -height; total = area / 3 +;' | java -cp "classes$jars" org.antlr.v4.gui.TestRig Sums program -tree 2>&1
