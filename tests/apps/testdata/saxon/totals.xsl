<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:xs="http://www.w3.org/2001/XMLSchema"
    exclude-result-prefixes="xs" expand-text="yes">
  <xsl:output indent="yes"/>
  <xsl:template match="orders">
    <totals>
      <xsl:for-each-group select="order" group-by="@customer">
        <xsl:sort select="xs:integer(replace(current-grouping-key(), '\D', ''))"/>
        <customer name="{@customer}" last="{format-date(max(current-group()/xs:date(@day)), '[D1o] [MNn] [Y]')}">{
          format-number(sum(current-group()), '#,##0.00')}</customer>
      </xsl:for-each-group>
    </totals>
  </xsl:template>
</xsl:stylesheet>
