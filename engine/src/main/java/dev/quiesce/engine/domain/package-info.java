/** Owns waiting and closing, and joins the parts into a domain. May call every other package. */
@NullMarked
package dev.quiesce.engine.domain;

import org.jspecify.annotations.NullMarked;
