# apt: scala
mkdir classes
scalac -nobootcp -usejavacp -d classes Algebra.scala
sha256sum classes/*
scala -nobootcp -cp classes Algebra
