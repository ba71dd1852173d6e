package launcher

const help = `Tare is a Java virtual machine. It takes the command line of java.

Usage: tare [options] <main class> [arguments]
       tare [options] -jar <file> [arguments]
       tare [options] -m <module>[/<main class>] [arguments]
       tare [options] <file>.java [arguments]

It runs on the class library of an installed OpenJDK 17 or 25: the one in
JAVA_HOME, or else the newest on the PATH or in /usr/lib/jvm.

Finding code:
  -cp, --class-path <path>    folders and jars, separated by ':'; lib/* stands for
                              the jars in lib (default: CLASSPATH, else .)
  -p, --module-path <path>    folders of modules
  --add-modules <m>,...       resolve these modules too
  --add-opens <m>/<pkg>=<m>   open a package; also --add-exports and --add-reads
  --patch-module <m>=<path>   add to or replace the classes of a module
  --source <release>          run a source file of any name

Running it:
  -D<name>=<value>            set a system property
  -ea, -da [:<class>|:<pkg>...]
                              turn assertions on or off; -esa, -dsa for the JDK's
  -Xmx<size>, -Xms<size>      largest and initial heap, such as 512m or 2g
  -Xss<size>                  a thread's stack
  --enable-preview            allow the release's preview features
  --dry-run                   load the main class and stop
  @<file>                     read arguments from a file

Asking:
  --version, --show-version   print the version, and stop or go on
  --list-modules, -d <module> list the modules, or describe one
  -verbose:class, -verbose:gc log each class loaded, or each collection
  -XshowSettings[:<topic>]    print vm, properties, locale, security or system
  --help, --help-extra        print this, or the flags for tuning and debugging

JAVA_TOOL_OPTIONS, JDK_JAVA_OPTIONS and _JAVA_OPTIONS add options.
`

const extraHelp = `Memory and processors:
  -XX:MaxRAMPercentage=<n>         largest heap as a share of memory (default: 25,
                                   up to 15 GiB); container limits count
  -XX:MaxDirectMemorySize=<size>   limit on direct buffers
  -XX:ActiveProcessorCount=<n>     number of processors
  -XX:+ExitOnOutOfMemoryError      end the process when the heap is full
  -XX:+DisableExplicitGC           ignore System.gc()

Representation:
  -XX:-UseCompressedOops           64-bit references
  -XX:ValueClasses=a.B,c.*         these classes have no identity: flatten them
  -XX:LooseValueClasses=a.B,c.*    the same, and racing reads of them may tear
  -XX:+PrintFieldLayout            show each class's fields, and why one is not flat
  -XX:-UseFieldFlattening          hold values in fields by reference
  -XX:-UseArrayFlattening          hold values in arrays by reference
  -XX:-UseHeaderlessObjects        give every object a header
  -XX:-UseFixnums                  allocate every box
  -XX:ObjectAlignmentInBytes=<n>   a power of two from 8 to 256
  -XX:HeapBaseMinAddress=<size>    lowest address for the heap

Execution:
  -Xint                            interpret only
  -Xcomp                           compile each method at its first call
  -XX:TieredStopAtLevel=1          stop at the baseline compiler
  -Xverify:remote|all|none         which classes to verify
  -Xbootclasspath/a:<path>         append to the boot loader's path
  -Xrs                             install no signal handlers

Watching it work:
  -XX:CPUProfile=<file>            a profile of Java frames for go tool pprof
  -XX:+PrintClassHistogram         bytes by class, at SIGQUIT and at exit
  -XX:+HeapDumpOnOutOfMemoryError  an HPROF file, at -XX:HeapDumpPath=<path>
  -Xlog:gc                         a line for each collection
  -Xlog:gc+heap+coops              the heap's address and reference mode
  -Xlog:class+load                 a line for each class
  -XX:+PrintCompilation            a line for each compiled method
  -XX:+PrintAssembly               its machine code
  -XX:+StressGC, -XX:+VerifyHeap   collect very often; check the heap each time

HotSpot's tuning flags are accepted and have no effect. Agents are refused.
docs/flags.md in Tare's sources has the whole list.
`
