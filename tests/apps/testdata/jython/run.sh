# apt: jython
jython -B -Dpython.cachedir.skip=true words.py
