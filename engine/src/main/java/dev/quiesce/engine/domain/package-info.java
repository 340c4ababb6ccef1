/** Owns waiting and closing, and joins the parts into a domain. May call all but grace. */
@NullMarked
package dev.quiesce.engine.domain;

import org.jspecify.annotations.NullMarked;
