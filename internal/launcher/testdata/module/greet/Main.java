package greet;

public class Main {
    public static void main(String[] args) {
        System.out.println(Main.class.getModule() + " " + String.join(" ", args));
        System.out.println(ModuleLayer.boot().findModule("java.logging").isPresent());
    }
}
