# apt: maven libmaven-compiler-plugin-java libmaven-resources-plugin-java
# Offline, with a private view of Debian's repository. mvn itself always starts the JDK's own java.
cp -rs /usr/share/maven-repo repository
plugin() { echo "org.apache.maven.plugins:maven-$1-plugin:$(find "repository/org/apache/maven/plugins/maven-$1-plugin" -mindepth 1 -maxdepth 1 -printf '%f\n' | sort -V | tail -n 1)"; }
mkdir -p src/main/java
cp "$WORKLOADS"/{Live,Lambdas,OrderBook}.java src/main/java
java -cp '/usr/share/maven/boot/*' -Dclassworlds.conf=/usr/share/maven/bin/m2.conf -Dmaven.home=/usr/share/maven \
	-Dmaven.multiModuleProjectDirectory="$PWD" org.codehaus.plexus.classworlds.launcher.Launcher \
	--offline --batch-mode -Dmaven.repo.local="$PWD/repository" "$(plugin resources):resources" "$(plugin compiler):compile" |
	grep -vE 'Total time|Finished at'
cat target/classes/about.txt
sha256sum target/classes/*
