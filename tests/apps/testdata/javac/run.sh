# The class files must have the same bytes, and a faulty source the same diagnostics.
javac() { java -m jdk.compiler/com.sun.tools.javac.Main "$@"; }
mapfile -t sources < <(grep -L '^// jars:' "$WORKLOADS"/*.java)
javac -g -parameters -d classes "${sources[@]}"
sha256sum classes/*
echo 'class Faulty { int size = "text"; java.util.List raw; }' >Faulty.java
javac -Xlint:all Faulty.java 2>&1 || echo "status $?"
