/** The counted cell that containers keep their values in, and what it needs of a domain. It is not API. */
@NullMarked
package dev.quiesce.support.cell;

import org.jspecify.annotations.NullMarked;
