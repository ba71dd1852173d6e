# apt: ecj
ecj -17 -nowarn -proc:none -d classes "$WORKLOADS"/{Live,Lambdas,Counting,Interpreter,Ledger,OrderBook,RayTracer}.java
sha256sum classes/*
java -cp classes Lambdas
