java -m jdk.javadoc/jdk.javadoc.internal.tool.Main -quiet -notimestamp -private -linksource -Xdoclint:none -d html \
	"$WORKLOADS"/{Live,Interpreter,Ledger,RayTracer}.java
find html -name '*.html' -o -name '*-index.js' | sort | xargs sha256sum
