import groovy.json.JsonOutput
import groovy.transform.Canonical
import groovy.xml.MarkupBuilder

@Canonical class Sale { String region; int units; BigDecimal price }

trait Loud { String shout() { toString().toUpperCase() } }

class Anything implements Loud {
    def methodMissing(String name, args) { "$name with $args" }
    String toString() { 'anything' }
}

def sales = (1..3000).collect { new Sale(['north', 'south', 'east'][it % 3], it % 17, it / 8) }
def totals = sales.groupBy { it.region }.collectEntries { region, rows -> [region, rows.sum { it.units * it.price }] }.sort()
println sales.max { it.units * it.price }
println JsonOutput.toJson(totals)
def xml = new StringWriter()
new MarkupBuilder(xml).totals { totals.each { name, sum -> region(name: name, sum) } }
println new XmlSlurper().parseText(xml.toString()).region*.@name
Integer.metaClass.squared = { delegate * delegate }
println([12.squared(), new Anything().greet(1, 'two'), new Anything().shout(), Eval.x(20, 'x ** 20')])
