# apt: clojure
clojure <session.clj
