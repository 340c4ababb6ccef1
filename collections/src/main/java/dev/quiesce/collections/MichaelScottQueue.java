package dev.quiesce.collections;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.quiesce.Disposer;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.collections.QueueLinks.Place;
import java.util.AbstractQueue;
import java.util.Iterator;
import java.util.NoSuchElementException;
import java.util.Spliterator;
import java.util.Spliterators;
import org.jspecify.annotations.Nullable;

/**
 * An unbounded lock-free FIFO queue that recycles its nodes through a domain, so that {@link #offer} and {@link #poll}
 * allocate nothing in steady state.
 *
 * <p>An element that {@code poll} or {@code remove()} returns is the caller's. One that leaves in any other way ({@link
 * #remove(Object)}, an iterator, a bulk removal, {@link #clear} or {@link #close}) goes to the disposer. The queue does
 * not keep an element usable for those who only look, as {@link #peek} and iterators do: another thread may take it,
 * and close it, at once.
 *
 * <p>Any thread may call any method, and none blocks. Each but {@link #close} opens a guard, and throws {@link
 * IllegalStateException} if the queue is closed or the domain refuses the guard. Bulk operations are not atomic. The
 * {@linkplain dev.quiesce.collections package's rules} apply.
 *
 * @param <E> the type of element, which is never null
 */
public final class MichaelScottQueue<E> extends AbstractQueue<E> implements AutoCloseable {
    private static final String NO_NULLS = "A MichaelScottQueue cannot hold null";

    private final QueueLinks<E> links;
    private final Discarder<E> discarder;

    /** Creates a queue whose elements need no disposal, and which keeps up to 65,536 spare nodes. */
    public MichaelScottQueue(ReclamationDomain domain) {
        this(domain, Discarder.NOTHING);
    }

    /** Creates a queue that gives {@code disposer} the elements that it discards. */
    public MichaelScottQueue(ReclamationDomain domain, Disposer<? super E> disposer) {
        this(domain, disposer, NodePool.DEFAULT_CAPACITY);
    }

    /**
     * Creates a queue that keeps at most {@code poolCapacity} spare nodes, and leaves others to the garbage collector.
     *
     * @throws IllegalArgumentException if {@code poolCapacity} is negative
     */
    public MichaelScottQueue(ReclamationDomain domain, Disposer<? super E> disposer, int poolCapacity) {
        this.links = new QueueLinks<>(requireNonNull(domain, "domain"), poolCapacity);
        this.discarder = new Discarder<>(domain, disposer);
    }

    /** Adds {@code element} at the tail and returns true. If this throws, the caller keeps the element. */
    @Override
    @CanIgnoreReturnValue
    public boolean offer(E element) {
        links.append(requireNonNull(element, NO_NULLS));
        return true;
    }

    /** Removes the oldest element and hands it to the caller, or returns null if there is none. */
    @Override
    @CanIgnoreReturnValue
    public @Nullable E poll() {
        return links.poll();
    }

    /** Returns the oldest element, or null if there is none. */
    @Override
    public @Nullable E peek() {
        return links.peek();
    }

    @Override
    public boolean isEmpty() {
        return peek() == null;
    }

    /** Counts the elements, in linear time. The count is exact only while the queue is at rest. */
    @Override
    public int size() {
        int count = 0;
        for (Place<E> at = links.after(null); at != null && count < Integer.MAX_VALUE; at = links.after(at)) {
            count++;
        }
        return count;
    }

    @Override
    public boolean contains(Object element) {
        return super.contains(requireNonNull(element, NO_NULLS));
    }

    /** Discards the oldest element that equals {@code element}, and returns whether this call removed one. */
    @Override
    @CanIgnoreReturnValue
    public boolean remove(Object element) {
        requireNonNull(element, NO_NULLS);
        Place<E> previous = null;
        for (Place<E> at = links.after(null); at != null; at = links.after(at)) {
            if (element.equals(at.element()) && discardAt(at, previous)) {
                return true;
            }
            previous = at;
        }
        return false;
    }

    /** Discards elements until the queue is empty. */
    @Override
    public void clear() {
        for (E element = poll(); element != null; element = poll()) {
            discard(element);
        }
    }

    /**
     * Returns a weakly consistent iterator, oldest element first. It holds no guard between calls, so it may be kept,
     * or dropped, without holding up reclamation. Its {@code remove} does nothing if the element has left already.
     */
    @Override
    public Iterator<E> iterator() {
        Walk walk = new Walk();
        walk.start();
        return walk;
    }

    /** Returns a weakly consistent spliterator that is late-binding, concurrent, ordered and free of nulls. */
    @Override
    public Spliterator<E> spliterator() {
        return Spliterators.spliteratorUnknownSize(
                new Walk(), Spliterator.CONCURRENT | Spliterator.ORDERED | Spliterator.NONNULL);
    }

    /** Lists the elements, or says that the queue is closed. */
    @Override
    public String toString() {
        return links.isClosed() ? "[closed]" : super.toString();
    }

    /** Refuses further use and has the domain dispose of the remaining elements. Never waits; may be called again. */
    @Override
    public void close() {
        links.close(this::discard);
    }

    private boolean discardAt(Place<E> place, @Nullable Place<E> previous) {
        boolean taken = links.take(place);
        if (taken) {
            discard(place.element());
        }
        links.unlinkEmptyAfter(previous);
        return taken;
    }

    private void discard(E element) {
        discarder.discard(element, 0);
    }

    private final class Walk implements Iterator<E> {
        private boolean started;
        private @Nullable Place<E> upcoming;
        private @Nullable Place<E> returned;

        /** The last place before {@link #returned} that this walk did not empty. */
        private @Nullable Place<E> kept;

        void start() {
            if (!started) {
                upcoming = links.after(null);
                started = true;
            }
        }

        @Override
        public boolean hasNext() {
            start();
            return upcoming != null;
        }

        @Override
        public E next() {
            start();
            Place<E> place = upcoming;
            if (place == null) {
                throw new NoSuchElementException("The iterator is at the end of the queue; ask hasNext() first");
            }
            upcoming = links.after(place);
            if (returned != null) {
                kept = returned;
            }
            returned = place;
            return place.element();
        }

        @Override
        public void remove() {
            if (returned == null) {
                throw new IllegalStateException("There is no element to remove; call next() before each remove()");
            }
            discardAt(returned, kept);
            returned = null;
        }
    }
}
