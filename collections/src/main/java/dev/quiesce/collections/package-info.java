/**
 * Concurrent collections that take any {@link dev.quiesce.ReclamationDomain}, and may share one.
 *
 * <p>These rules hold for all of them:
 *
 * <ul>
 *   <li>Any thread may call any method. Under {@code qsbr} a method that reads needs a registered, online thread, and
 *       the caller reports quiescent states. Only a {@link dev.quiesce.collections.BlockPool} or {@link
 *       dev.quiesce.collections.SkipListMap} does so on its behalf: outside a guard, it waits offline for room or to close.
 *   <li>A method that removes something retires it, so it may run the domain's disposers.
 *   <li>A null argument gets {@link NullPointerException}. Use after the collection or its domain is closed gets {@link
 *       IllegalStateException}, and the caller keeps whatever it tried to add.
 *   <li>{@code close} never waits, leaves the domain open, and may be called on any thread, again, or while other calls
 *       run. Nothing is lost if the domain was closed first. Those same two differ: they wait for their retired blocks.
 * </ul>
 */
@NullMarked
package dev.quiesce.collections;

import org.jspecify.annotations.NullMarked;
