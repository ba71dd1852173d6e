# apt: abcl
java -cp /usr/share/java/abcl.jar org.armedbear.lisp.Main --noinform --noinit --batch --load shapes.lisp
