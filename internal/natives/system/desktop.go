package system

import "github.com/tare-vm/tare/internal/java"

// plainDesktopClasses only hold data, and libraries with no display use them for that. Their one
// native method caches field IDs for the JDK's drawing code, which this VM does not have.
var plainDesktopClasses = [...]string{
	"java/awt/Color", "java/awt/Dimension", "java/awt/Insets", "java/awt/Rectangle", "java/awt/Toolkit",
	"java/awt/image/BufferedImage", "java/awt/image/ColorModel", "java/awt/image/IndexColorModel",
	"java/awt/image/Raster", "java/awt/image/SampleModel", "java/awt/image/SinglePixelPackedSampleModel",
	"sun/awt/image/ByteComponentRaster", "sun/awt/image/BytePackedRaster",
	"sun/awt/image/IntegerComponentRaster", "sun/awt/image/ShortComponentRaster", "sun/java2d/Disposer",
}

func plainDesktopMethods() java.Methods { return java.Methods{"initIDs": java.Nothing} }
