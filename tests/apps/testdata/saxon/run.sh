# apt: libsaxonhe-java
java -cp /usr/share/java/Saxon-HE.jar net.sf.saxon.Query -o:orders.xml \
	-qs:'<orders>{for $n in 1 to 3000 return <order customer="c{$n * $n mod 23}" day="{xs:date("2024-01-01") + xs:dayTimeDuration("P1D") * ($n mod 400)}">{$n div 8}</order>}</orders>'
java -cp /usr/share/java/Saxon-HE.jar net.sf.saxon.Transform -s:orders.xml -xsl:totals.xsl
