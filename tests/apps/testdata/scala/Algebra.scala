sealed trait Term
case class Constant(value: BigInt) extends Term
case object Variable extends Term
case class Sum(left: Term, right: Term) extends Term
case class Times(left: Term, right: Term) extends Term

object Algebra {
  implicit def constant(value: Int): Term = Constant(value)

  def derive(term: Term): Term = term match {
    case Constant(_) => 0
    case Variable => 1
    case Sum(a, b) => Sum(derive(a), derive(b))
    case Times(a, b) => Sum(Times(derive(a), b), Times(a, derive(b)))
  }

  def at(x: BigInt)(term: Term): BigInt = term match {
    case Constant(value) => value
    case Variable => x
    case Sum(a, b) => at(x)(a) + at(x)(b)
    case Times(a, b) => at(x)(a) * at(x)(b)
  }

  def main(args: Array[String]): Unit = {
    val polynomial = (1 to 12).map(n => Sum(Variable, n): Term).reduce(Times)
    println(Iterator.iterate(polynomial)(derive).take(4).map(at(1000)).toList)
    println((for (a <- 1 to 60; b <- a to 60; c <- b to 60 if a * a + b * b == c * c) yield c).groupBy(identity).mapValues(_.size).toList.sorted)
  }
}
