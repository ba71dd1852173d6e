package javagen

import (
	"maps"
	"regexp"
	"strings"
)

// In a template, <X> stands for an expression of the type with the symbol X, or for one of the phrases
// named X. Every template of an expression is safe to use as an operand.
var symbolPattern = regexp.MustCompile(`<([A-Za-z]+[0-9]*)>`)

// grammar is what the cases are made of.
type grammar struct {
	// base is the class whose static members a case uses.
	base    string
	types   map[string]javaType
	phrases map[string][]string
	// results are the types that helpers return, and assigned those that statements set.
	results, assigned, effects []string
	// variableChance is the percentage of simple operands that are variables.
	variableChance, smallMethods int
	// lean holds, by type, the operations to prefer, which need no call that stays one.
	lean map[string][]string
}

func generalGrammar() *grammar {
	return &grammar{base: "Common", types: maps.Clone(types), phrases: maps.Clone(phrases), results: results, assigned: assigned, effects: effects, variableChance: 65}
}

// javaType says how to make the expressions of a type.
type javaType struct {
	name, prefix string
	variables    int
	checksum     string // makes a long of a variable
	// Leaves use no variables. Places can be assigned to.
	leaves, places, operations []string
}

// list splits at two spaces or a new line.
func list(text string) []string { return separator.Split(strings.TrimSpace(text), -1) }

var separator = regexp.MustCompile(`\s{2,}`)

var (
	results  = list(`I  I  J  D  F  Z  N  P  P  V  T  M  BI  O`)
	assigned = list(`I  I  I  I  J  J  D  D  F  Z  B  C  S  N  N  P  P  V  T  BI  BJ  BD  O  O  IA  OA  PA  FN  M  BOX`)
)

// No reference is null, except one of type O or T and where a template says so.
var types = map[string]javaType{
	"I": {"int", "i", 5, "%s", list(`a  a  n  <int>  <int>  <small>`), list(`si  <N>.i  <N>.i  <N>.shared  <IA>[<index>]  <IA>[<index>]  <BOX>[0]  grid[<index>][<I> & 1]`), list(`
		(<I> <op> <I>)  (<I> <op> <I>)  (<I> <op> <I>)  (<I> + <small>)  (<I> <op> <int>)  (<I> <shift> <I>)  (<I> <shift> <distance>)
		(<I> <div> <divisor>)  (<I> <div> (<I> | 1))  (-<I>)  (~<I>)  ((int) <J>)  ((int) <D>)  ((int) <F>)  ((int) <B>)  ((int) <C>)  ((int) <S>)
		Math.<minmax>(<I>, <I>)  Math.abs(<I>)  Math.floorMod(<I>, <divisor>)  Math.round(<F>)  Integer.<bits>(<I>)  Long.<bits>(<J>)
		Integer.rotateLeft(<I>, <I>)  Integer.reverseBytes(<I>)  Integer.compare(<I>, <I>)  Integer.compareUnsigned(<I>, <I>)
		Long.compare(<J>, <J>)  Double.compare(<D>, <D>)  Float.floatToIntBits(<F>)  (<Z> ? 1 : 0)  <IA>.length
		<P>.x()  <P>.y()  <P>.x()  <P>.hashCode()  ((int) <BI>)  <BI>.hashCode()  <BI>.compareTo(<BI>)  <BJ>.hashCode()  <BD>.intValue()
		<FN>.applyAsInt(<I>)  <FN>.applyAsInt(<I>)  <N>.bump(<I>)  depth(<I> & 3, <I>)  "text\u0100".indexOf(<C>)  Arrays.hashCode(<IA>)
		counter.getAndAdd(<I>)  counter.getAndSet(<I>)  ((int) FIELD.getAndAdd(<N>, <I>))  ((int) ELEMENT.getVolatile(<IA>, <index>))  viaHandle(<I>, <N>)
		OPERATORS[<I> & 3].applyAsInt(<I>)  INTS[<I> & 7]  (new int[] {<I>, <I>, <I>})[<I> & 1]  <BOX>[1]  <BOX>[<I> & 1]  (new int[2][1 + (<I> & 3)])[1].length
		<M>.low()  <M>.high()  (<late> ? Lazy.value : 0)
		(<rare> ? null : <N>).i  (<I> / (<rare> ? 0 : 3))  (<rare> ? fail(<I>) : <I>)  ((int) (Integer) (<rare> ? <O> : (Object) <BI>))`)},
	"J": {"long", "l", 3, "%s", list(`b  b  <long>  ((long) a)`), list(`sl  <N>.l  sla[<index>]`), list(`
		(<J> <op> <J>)  (<J> <op> <J>)  (<J> <op> <I>)  (<J> <op> <long>)  (<J> <shift> <I>)  (<J> <shift> <distance>)  (<J> <div> <divisor>)
		(<J> <div> (<J> | 1))  (<J> <div> 10000000019L)  (-<J>)  ((long) <I>)  (<I> & 0xffffffffL)  ((long) <D>)  ((long) <F>)  Math.<minmax>(<J>, <J>)
		Math.abs(<J>)  Math.multiplyHigh(<J>, <J>)  Math.round(<D>)  Long.rotateRight(<J>, <I>)  Long.reverseBytes(<J>)  hash(<D>)
		((long) <BJ>)  hash(<O>)  hash(<T>)  Math.addExact((long) <I>, <rare> ? <J> : 1L)`)},
	"F": {"float", "f", 2, "hash(%s)", list(`((float) a)  0.5f  (-0.0f)  3.0f  1e-45f  3.4e38f  16777217f  Float.NaN`), nil, list(`
		(<F> <arith> <F>)  (<F> <arith> <F>)  (-<F>)  ((float) <I>)  ((float) <J>)  ((float) <D>)  Math.<minmax>(<F>, <F>)  Math.abs(<F>)`)},
	"D": {"double", "d", 3, "hash(%s)", list(`((double) a)  (n / 8.0)  <double>  <double>`), list(`sd  <N>.d  sda[<index>]`), list(`
		(<D> <arith> <D>)  (<D> <arith> <D>)  (<D> <arith> <double>)  ((double) <I> % 7.5)  (-<D>)  ((double) <I>)  ((double) <J>)  ((double) <F>)
		Math.<minmax>(<D>, <D>)  Math.<rounding>(<D>)  ((double) <BD>)  <V>.x()  <V>.y()  <V>.z()`)},
	"B": {"byte", "b", 1, "%s", list(`((byte) a)  ((byte) -128)`), list(`<N>.b  sba[<index>]`), list(`((byte) <I>)  ((byte) <J>)  ((byte) <D>)`)},
	"C": {"char", "c", 1, "%s", list(`((char) a)  '\uffff'`), list(`<N>.c  sca[<index>]`), list(`((char) <I>)  ((char) <B>)  "a\u0100c\uffff".charAt(<I> & 3)`)},
	"S": {"short", "s", 1, "%s", list(`((short) a)  ((short) 32767)`), nil, list(`((short) <I>)  ((short) <C>)  ((short) <F>)`)},
	"Z": {"boolean", "z", 2, "%s ? 1 : 0", list(`<late>  <rare>  ((n & 1) == 0)  (a < 9)`), nil, list(`
		(<I> <compare> <I>)  (<I> <compare> <I>)  (<I> <compare> <small>)  (<J> <compare> <J>)  (<D> <compare> <D>)  (<F> <compare> <F>)  ((<I> & <int>) == 0)
		(!<Z>)  (<Z> && <Z>)  (<Z> || <Z>)  (<Z> ^ <Z>)  (<N> == <N>)  (<O> == null)  (<T> != null)  (<O> instanceof <class>)  (<O> == <N>)
		<BI>.equals(<O>)  <BJ>.equals(<BJ>)  <BD>.equals(<BD>)  <P>.equals(<P>)  (Integer.valueOf(<B>) == Integer.valueOf(<B>))  Thread.holdsLock(<N>)
		counter.compareAndSet(<I> & 1, <I>)  (((Object) <N>).getClass() == (Object) <class>.class)  <class>.class.isInstance(<O>)`)},

	"N": {"Node", "o", 3, "hash(%s)", list(`o  root  new Node(a)  new Node(n)`), list(`<N>.next  root`), list(`new Node(<I>)  new Node(<J>, <N>)  <N>.next`)},
	"P": {"Pair", "p", 2, "hash(%s)", list(`p  new Pair(a, n)`), list(`sp  <N>.pair  <PA>[<index>]  <PA>[<index>]`), list(`new Pair(<I>, <I>)  <P>.plus(<P>)`)},
	"V": {"Vec", "v", 2, "hash(%s)", list(`o.vec  new Vec(a, b, 1)`), list(`<N>.vec  sva[<index>]`), list(`new Vec(<D>, <D>, <D>)  <V>.scaled(<D>)`)},
	"T": {"Tagged", "t", 1, "hash(%s)", list(`o.tagged  new Tagged(b, o, p)`), list(`<N>.tagged`), list(`
		new Tagged(<J>, <N>, <P>)  new Tagged(<J>, <N>, <Z> ? null : <P>)  ((Tagged) null)`)},
	"M":  {"Small", "m", 1, "%s.hashCode()", list(`o.small  new Small((short) a, (byte) n)`), list(`<N>.small  sma[<index>]`), list(`new Small(<S>, <B>)`)},
	"BI": {"Integer", "bi", 2, "%s", list(`((Integer) a)  Integer.valueOf(<int>)`), list(`<N>.box`), list(`Integer.valueOf(<I>)  ((Integer) (<BI> + <BI>))`)},
	"BJ": {"Long", "bl", 1, "%s", list(`((Long) b)  Long.valueOf(<long>)`), nil, list(`Long.valueOf(<J>)  ((Long) (<BJ> + <BI>))`)},
	"BD": {"Double", "bd", 1, "hash((double) %s)", list(`Double.valueOf(a)  Double.valueOf(<double>)`), nil, list(`Double.valueOf(<D>)`)},
	"O": {"Object", "any", 2, "hash(%s)", list(`escaped  ((Object) null)  ((Object) a)  ((Object) o)`), list(`escaped  <N>.any  <OA>[<index>]`), list(`
		((Object) <N>)  ((Object) <N>)  ((Object) <P>)  ((Object) <V>)  ((Object) <BI>)  ((Object) <BJ>)  ((Object) <BD>)  ((Object) <F>)
		((Object) <C>)  ((Object) <Z>)  ((Object) <IA>)  ((Object) "text")`)},

	"IA": {"int[]", "ia", 2, "Arrays.hashCode(%s)", list(`sia  sia  (new int[LENGTH])`), nil, list(`
		sia  sia  (new int[LENGTH + (<I> & 3)])  <IA>.clone()  (<rare> ? new int[] {<I>, <I>} : sia)`)},
	"BOX": {"int[]", "two", 1, "%s[0]", list(`(new int[2])  (new int[] {a, n})`), nil, list(`(new int[] {<I>, <I>})  grid[<index>]`)},
	"OA":  {"Object[]", "oa", 1, "hash(%s[1])", list(`soa`), nil, list(`soa  (new Object[LENGTH])  (<rare> ? (Object[]) new Pair[LENGTH] : soa)`)},
	"PA":  {"Pair[]", "pa", 1, "hash(%s[2])", list(`spa`), nil, list(`spa  spa  spa  <PA>.clone()  (<rare> ? new Pair[LENGTH] : spa)`)},
	"FN": {"IntUnaryOperator", "fn", 1, "%s.applyAsInt(3)", list(`adder(a)  ((IntUnaryOperator) x -> x * 3 ^ n)`), nil, list(`
		adder(<I>)  bumper(<N>)  adder(<I>).andThen(bumper(<N>))  ((IntUnaryOperator) x -> p.x() - x)  ((IntUnaryOperator) Math::abs)`)},
}

var phrases = map[string][]string{
	"small": list(`0  1  1  2  3  5  8  (-1)  (-4)  19`),
	"int": list(`0  1  (-1)  2  9  31  32  127  128  255  (-128)  65535  65536  0x1fffffff  0x20000000  (-0x20000001)  0x55555555
		Integer.MAX_VALUE  Integer.MIN_VALUE`),
	"long": list(`0L  1L  (-1L)  64L  0x7ffffffL  0x8000000L  0x7fffffffL  0x80000000L  0xffffffffL  0x100000000L  (1L << 59)  0x9E3779B97F4A7C15L
		Long.MAX_VALUE  Long.MIN_VALUE`),
	"double":   list(`0.0  (-0.0)  1.0  (-1.0)  2.0  0.5  0.1  2.5  1e18  3e9  Double.MIN_VALUE  Double.MAX_VALUE  Double.NaN  Double.NEGATIVE_INFINITY`),
	"divisor":  list(`1  (-1)  2  (-2)  3  7  (-7)  8  10  641  65536  1000000007  Integer.MAX_VALUE  Integer.MIN_VALUE`),
	"distance": list(`0  1  2  3  8  16  24  31  32  33  63  64  (-1)`),
	"op":       list(`+  +  -  *  &  |  ^`), "arith": list(`+  -  *  /`), "div": list(`/  %`), "shift": list(`<<  >>  >>>`),
	"compare":   list(`<  <=  >  >=  ==  !=`),
	"minmax":    list(`min  max`),
	"rounding":  list(`floor  ceil  rint  abs  sqrt  signum`),
	"bits":      list(`bitCount  numberOfLeadingZeros  numberOfTrailingZeros  signum`),
	"class":     list(`Integer  Long  Number  Comparable  Node  Pair  Record  int[]  String`),
	"exception": list(`RuntimeException  RuntimeException  RuntimeException  Failure  ArithmeticException  NullPointerException  IndexOutOfBoundsException`),
	"monitor":   list(`<N>  <N>  <N>  <IA>  Common.class  (<late> ? (Object) <B> : <N>)`),
	"phase":     list(`3  4  5  6  7`),
	"late":      list(`(phase >= <phase>)  (phase == <phase>)  (phase >= <phase> && (n & 3) == 0)`),
	"rare":      list(`(phase >= <phase> && n % 16 == 3)  (phase == <phase> && a == 7)  (phase == 7 && n % 5 == 0)  (n % 256 == 77)`),
	// slip pushes an index or a bound over the edge.
	"slip":  list(`(<rare> ? 1 : 0)  (phase / 7 & n >> 2 & n >> 3)`),
	"index": list(`0  3  19  (<I> & 15)  (<I> & 15)  (<I> >>> 28)  Math.floorMod(<I>, LENGTH)  (19 + <slip>)`),
}

// loopIndexes make an index of the counter #.
var loopIndexes = list(`#  #  #  #  #  19 - #  # >> 1  (# + 1) % LENGTH  # + <slip>  # - <slip>  (# & 7) * 2 + 1`)

var receivers = list(`BASE  <late> ? (Object) new Late() : BASE  n % 3 == 0 ? (Object) new Sub() : <late> ? (Object) new Late() : BASE
	<rare> ? (Object) new Late() : <late> ? (Object) new Sub() : BASE`)

var effects = list(`
	if (<rare>) escaped = <N>;  if (<late>) <N>.any = <O>;  if (<rare>) root.next = <N>;  <N>.bump(<I>);  <FN>.applyAsInt(<I>);
	System.arraycopy(<IA>, <I> & 3, <IA>, <I> & 7, 9 + 5 * <slip>);  System.arraycopy(<PA>, 1, <PA>, <I> & 3, 6);  Arrays.fill(<IA>, 2, 9, <I>);
	Arrays.fill(<OA>, 1, 4, <O>);  Arrays.fill(<PA>, 1, 4, <P>);  "text".getChars(0, 4, sca, <I> & 3);
	{ Object it = <O>; if (it instanceof Node) ((Node) it).i += <I>; }  { Object it = <O>; if (it instanceof Integer) si += (Integer) it; }
	{ Object it = <O>; if (it instanceof Pair) sp = (Pair) it; }
	if (n % 2048 == 2047 && si != n) { si = n; escaped = new int[9000]; }`)

var throwers = list(`
	if (<Z>) fail(<I>);  if (<rare>) fail(<I>);  if (<Z>) throw new Failure(<I>);  si += <I> / (<I> & 63);  sia[<I> % 21 & 31] += <I>;
	if (<late>) sl += ((Node) <O>).l;  if (<late>) si += <T>.pair().x();  if (<rare>) sia = new int[-1];  si = Math.multiplyExact(<I>, <late> ? 3 : 1);`)

// loopShape is a loop with the counter #, labelled at @.
type loopShape struct {
	head, tail string
	turns      int
	// indexes says that the counter stays within the arrays, or nearly.
	indexes, onlyOutermost bool
}

// loops starts with the one that is short enough for any place.
var loops = []loopShape{
	{"@ for (int # = 0; # < 2; #++) {", "}", 2, true, false},
	{"@ for (int # = 0; # < LENGTH; #++) {", "}", 20, true, false},
	{"@ for (int # = 0; # < sia.length; #++) {", "}", 20, true, false},
	{"@ for (int # = 0, #end = LENGTH + <slip>; # < #end; #++) {", "}", 20, true, false},
	{"@ for (int # = <I> & 7, #end = <I> & 15; # <= #end; #++) {", "}", 6, true, false},
	{"@ for (int # = 1 - 2 * <slip>; # < n % 20; # += 3) {", "}", 4, true, false},
	{"@ for (int # = sla.length - 1; # >= 0; #--) {", "}", 20, true, false},
	{"@ for (int # = n % 20; # > -<slip>; # -= 2) {", "}", 5, true, false},
	{"@ for (int # = 0; # != (n & 7); #++) {", "}", 4, true, false},
	{"@ for (int # = 1; # < 20; # *= 2) {", "}", 5, true, false},
	{"@ for (int # = 0; # < 6 && <Z>; #++) {", "}", 4, true, false},
	{"int # = -1; @ do { #++;", "} while (# < (a & 7));", 4, true, false},
	{"int # = n & 7; @ while (#-- > 0) {", "}", 4, true, false},
	{"@ for (int # : <IA>) {", "}", 20, false, false},
	{"@ for (long # = Long.MAX_VALUE - (n & 7); # > 0; # += 2) {", "}", 3, false, false},
	{"@ for (int # = Integer.MAX_VALUE - (n & 15); # > 0; # += 3) {", "}", 4, false, false},
	{"@ for (int # = Integer.MAX_VALUE - 5; # < Integer.MAX_VALUE - (n & 1); #++) {", "}", 5, false, false},
	{"@ for (int # = Integer.MIN_VALUE + (n & 7); # < 0; # -= 2) {", "}", 3, false, false},
	{"@ for (byte # = (byte) (120 + (n & 7)); # > 0; #++) {", "}", 4, false, false},
	// One long run, so that the loop is entered in the middle of its method.
	{"@ for (int # = 0, #end = n == 9 ? 30000 : 2; # < #end; #++) {", "}", 8, false, true},
}
