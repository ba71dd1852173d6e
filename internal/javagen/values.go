package javagen

import (
	_ "embed"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

//go:embed Values.java
var valuesPrelude string

const valueImports = "import java.util.*;\nimport java.util.concurrent.atomic.AtomicReference;\nimport tare.lang.*;\nimport tare.util.FlatList;\n"

// NewWithValues returns a program for a seed that is mostly about value classes. It needs package tare.lang.
func NewWithValues(seed uint64, cases int) *Program {
	const shapeCount, shapesInACase = 10, 3
	p := &Program{prelude: valueImports + prelude + valuesPrelude}
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 1<<32))}
	var shapes []*shape
	for range shapeCount {
		s := g.newShape(shapes)
		shapes, p.prelude = append(shapes, s), p.prelude+g.shapeSource(s)
	}
	p.prelude += holders(shapes)
	for i := range cases {
		g := &generator{Rand: rand.New(rand.NewPCG(seed, uint64(i))), grammar: valueGrammar()}
		for _, s := range shapes {
			g.define(s)
		}
		for range 1 + g.IntN(shapesInACase) {
			g.favour(pick(g, shapes))
		}
		p.cases = append(p.cases, g.newCase(fmt.Sprint("Case", i)))
	}
	return p
}

func valueGrammar() *grammar {
	g := generalGrammar()
	g.base, g.variableChance, g.smallMethods = "Shapes", 45, 10
	g.results, g.assigned = list(`I  Z  J  O`), list(`I  J  O  O  BJ`)
	g.effects = list(`si += churn(n % 32 == 5 ? 700 : 2);  soa[<index>] = arrays[<I> & 15][<index>];  arrays[<I> & 14 | 1][<index>] = <rare> ? <O> : null;
		{ Object[] it = arrays[(n >> 3 & 7) * 2]; it[<index>] = it[<index>]; }  atomic.set(<O>);  local.set(<O>);  list.set(1, <O>);  erased.set(<O>);
		erased.other = <O>;  ANY.setVolatile(<N>, <O>);  SLOT.setRelease(soa, <index>, <O>);  Arrays.fill(soa, 1, 4, <O>);  java.lang.reflect.Array.set(soa, 2, <O>);
		{ Object it = atomic.get(); atomic.compareAndSet(it, <O>); }`)
	g.types["void"] = javaType{name: "void"}
	g.types["H"] = javaType{"Holder", "h", 1, "hash((Object) %s.plainW0)", list(`holder`), nil, list(`holder  holder  holder  (<rare> ? null : <H>)  (<rare> ? new Holder(<I>) : holder)`)}
	g.phrases["colour"] = list(`Colour.RED  Colour.GREEN  COLOURS[<I> & 3]  (<Z> ? null : Colour.BLUE)`)
	g.phrases["word"] = list(`"a"  WORDS[<I> & 3]`)
	g.phrases["monitor"] = list(`<N>  <H>`) // a box may be a value
	g.lean = map[string][]string{
		"I":  list(`(<I> <op> <I>)  (<I> + <small>)  ((int) <J>)  ((int) <BI>)  (<I> / (<rare> ? 0 : 3))  (si += <I>)`),
		"J":  list(`(<J> <op> <J>)  (<J> + <I>)  ((long) <BJ>)`),
		"D":  list(`(<D> <arith> <D>)  ((double) <I>)  ((double) <BD>)`),
		"Z":  list(`(<I> <compare> <I>)  (<J> <compare> <J>)  (<D> <compare> <D>)  (<O> == null)  (<Z> && <Z>)  (<O> instanceof Shape)`),
		"BJ": list(`Long.valueOf(<J>)  ((Long) (<BJ> + <long>))`),
		"O": list(`((Object) <BJ>)  ((Object) <BD>)  arrays[<I> & 15][<index>]  arrays[<late> ? 3 : 4][<index>]  atomic.getAndSet(<O>)  erased.get()  thrown(<O>)
			captured(<O>).get()  new Duo< Object>(<O>, <I>).first()  (<rare> ? reflected(<O>) : handled(<O>))`),
	}
	return g
}

// define lets expressions have the type of a shape.
func (g *generator) define(s *shape) {
	of := func(text string) []string { return list(fill(text, s.name)) }
	construct := "new #(" + s.each(", ", func(_ string, f fieldType) string { return "<" + f.symbol + ">" }) + ")"
	g.types[s.name] = javaType{s.name, strings.ToLower(s.name) + "_", 2, "hash((Object) %s)",
		of(`#.of(a)  full#[n & 31]  holder.plain#  static#`),
		of(`static#  <H>.plain#  <H>.plain#  <H>.shared#  <A#>[<index>]  <A#>[<index>]  full#[<I> & 31]  cell#.value`),
		of(`after(<#>, n * 29 >> 4 == 77 || (n & 63) == 9 ? 2500 : 3)  dive(<#>, (n & 1023) == 600 ? 2200 : 2)  locked(<#>)  #.locked(<I>)  <#>.called()  ((#) thrown(<#>))
			((#) handled(<#>))  ((#) captured(<#>).get())  list#.set(1, <#>)  list#.get(<I> & 1)  ((#) PLAIN#.getAndSet(<H>, <#>))  ((#) PLAIN#.getVolatile(<H>))
			DUO#.newInstance(<#>, <I>).first()  new Holder(<I> & 63).fixed#  (<rare> ? (#) <O> : <#>)  (<rare> ? <maybe#> : <#>)`)}
	g.lean[s.name] = of(construct + "  " + construct + `  #.of(<I>)  <#>.copy()  <#>.blend(<#>)  <#>.blend(<#>)  <#>.choose(<#>, <I>)  <#>.checked(<rare>)  <#>.called()
		#.or(<maybe#>, <#>)  <H>.fixed#  <H>.strict#  cell#.get()  cell#.set(<#>)  (<H>.plain# = <#>)  (<A#>[<index>] = <#>)  ((#) (Object) <#>)
		java.util.Objects.requireNonNull(<#>)  (new #[] {<#>, <#>})[<I> & 1]`)
	g.types["A"+s.name] = javaType{s.name + "[]", "a" + strings.ToLower(s.name) + "_", 1, "hash((Object) %s[2])", of(`full#`), nil,
		of(`full#  full#  full#  full#  (<rare> ? sparse# : full#)  (<rare> ? full#.clone() : full#)  (<rare> ? null : full#)`)}
	g.phrases["maybe"+s.name] = of(`sparse#[<index>]  sparse#[<index>]  <H>.sparse#  <#>  ((#) null)  (<late> ? sparse# : full#)[<index>]`)
	for i, f := range s.fields {
		g.lean[s.name] = append(g.lean[s.name], fmt.Sprintf("<%s>.withf%d(<%s>)", s.name, i, f.symbol))
	}
}

// favour makes the case use a shape often.
func (g *generator) favour(s *shape) {
	add := func(to []string, text string) []string { return slices.Concat(to, list(fill(text, s.name))) }
	g.results, g.assigned = add(g.results, `#  #  #  #`), add(g.assigned, `#  #  #  #`)
	g.lean["J"] = add(g.lean["J"], `<#>.digest()  <#>.key()  <#>.key()  hash((Object) <maybe#>)  ((Shape) <#>).key()`)
	g.lean["I"] = add(g.lean["I"], `((int) <#>.key())  ((int) <#>.digest())`)
	g.lean["Z"] = add(g.lean["Z"], `(<maybe#> == null)  (<maybe#> != null)  ((Object) <maybe#> instanceof #)  (<O> instanceof #)  ((Object) <#>.getClass() == #.class)`)
	g.lean["O"] = add(g.lean["O"], `((Object) <#>)  ((Object) <#>)  ((Object) <#>)  ((Object) <#>)  ((Object) <maybe#>)`)
	if !s.vague {
		g.lean["Z"] = add(g.lean["Z"], `(SUBSTITUTES ? full#[n & 31] == holder.plain# : Objects.equals(full#[n & 31], holder.plain#))
			(SUBSTITUTES ? sparse#[n & 15] != #.of(n % 16 - 3) : !Objects.equals(sparse#[n & 15], #.of(n % 16 - 3)))  <#>.equals(<maybe#>)`)
	}
	for i, f := range s.fields {
		read := fmt.Sprintf("<%s>.f%d()", s.name, i)
		if _, isType := g.types[f.symbol]; isType {
			g.lean[f.symbol] = append(g.lean[f.symbol], read, read)
		} else {
			g.phrases[f.symbol] = append(g.phrases[f.symbol], "(<Z> ? null : "+read+")")
		}
		g.lean["J"] = append(g.lean["J"], "((long) "+fill(strings.Replace(f.digest, "(# == null ? -1 : #.length())", "Objects.hashCode(#)", 1), read)+")")
	}
	g.effects = add(g.effects, `sparse#[<index>] = <maybe#>;  sparse#[<index>] = null;  <H>.sparse# = <maybe#>;  <H>.strict# = Objects.requireNonNull(<#>);
		soa[<index>] = <#>;  <N>.any = <#>;  escaped = <#>;  <#>.copy();  Arrays.fill(<A#>, 3, 6, <#>);  System.arraycopy(<A#>, <I> & 7, full#, <I> & 7, 30);
		System.arraycopy(sparse#, <I> & 7, soa, 2, 5);  System.arraycopy(new Object[] {<#>, <maybe#>}, 0, sparse#, <I> & 31, 2);
		soa = Arrays.copyOf(<A#>, LENGTH, Object[].class);  { Object[] it = <late> ? soa : sparse#; it[<index>] = <#>; }
		{ # it = <#>; escaped = it; soa[0] = it; si += churn(3); root.any = it; }`)
}
