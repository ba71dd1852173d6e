# apt: ant
# Debian's start script asks for a security manager, which JDK 25 refuses.
java -cp /usr/share/ant/lib/ant-launcher.jar -Dant.home=/usr/share/ant org.apache.tools.ant.launch.Launcher \
	-noinput -nouserlib -Dworkloads="$WORKLOADS" | grep -v '^Total time'
sha256sum build/classes/*
cat build/report.txt
