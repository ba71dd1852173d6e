# The snippets are compiled, loaded and run in the same VM.
java -m jdk.jshell/jdk.internal.jshell.tool.JShellToolProvider --execution local -s - <<'END'
record Pair(int left, String right) {}
int twice(int n) { return 2 * n; }
System.out.println(new Pair(twice(21), "x".repeat(3)))
/exit
END
