class Instance {
    String field = "constructed";

    void main(String[] args) { System.out.println(field + " " + args[0]); }
}

class NoArguments {
    static void main() { System.out.println("no arguments"); }
}

interface HasMain {
    default void main() { System.out.println("default in " + getClass().getName()); }
}

class Inherits implements HasMain {}
