# Deflate may choose other bytes for the same content, so HotSpot's jar reads back what was written.
jar() { java -m jdk.jartool/sun.tools.jar.Main "$@"; }
"$JAVA_HOME/bin/javac" -d classes "$WORKLOADS/Hello.java"
mkdir sources
cp "$WORKLOADS"/*.java sources
jar --create --file app.jar --main-class Hello -C classes . sources
echo 'größe' >'a note.txt'
jar --update --no-compress --file app.jar 'a note.txt'
jar --list --file app.jar | sort
java -jar app.jar
mkdir ours theirs
(cd ours && jar --extract --file ../app.jar)
(cd theirs && "$JAVA_HOME/bin/jar" --extract --file ../app.jar)
diff -r ours theirs
find ours -type f -print0 | sort -z | xargs -0 sha256sum
