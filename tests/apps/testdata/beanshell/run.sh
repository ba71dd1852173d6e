# apt: libbsh-java
java -cp /usr/share/java/bsh.jar bsh.Interpreter counter.bsh
