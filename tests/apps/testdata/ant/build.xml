<project name="sample" default="run">
  <target name="sources">
    <copy todir="build/src">
      <fileset dir="${workloads}" includes="Live.java Lambdas.java Ledger.java Trees.java"/>
    </copy>
  </target>
  <target name="compile" depends="sources">
    <mkdir dir="build/classes"/>
    <javac srcdir="build/src" destdir="build/classes" debug="true" includeantruntime="false"/>
  </target>
  <target name="package" depends="compile">
    <jar destfile="build/sample.jar" basedir="build/classes"/>
    <checksum file="build/classes/Lambdas.class" algorithm="SHA-256" property="digest"/>
    <echo file="build/report.txt">${digest}${line.separator}</echo>
    <replaceregexp file="build/report.txt" match="(.{8})" replace="\1 " flags="g"/>
  </target>
  <target name="run" depends="package">
    <java classname="Lambdas" classpath="build/sample.jar" failonerror="true" fork="true" jvm="java"/>
  </target>
</project>
