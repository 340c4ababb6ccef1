package dev.quiesce.benchmarks.collections;

import dev.quiesce.ReclamationDomain;
import dev.quiesce.benchmarks.Structure;
import dev.quiesce.collections.TreiberStack;
import java.util.Collections;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Stacks and queues, which have no keys. A lookup peeks, and either kind of write adds one element and takes one. */
record Sequences(Consumer<Integer> add, Supplier<@Nullable Integer> peek, Supplier<@Nullable Integer> take)
        implements Structure {
    private static final Integer ELEMENT = 1;

    static Structure stack(ReclamationDomain domain, int size) {
        TreiberStack<Integer> stack = new TreiberStack<>(domain);
        Collections.nCopies(size, ELEMENT).forEach(stack::push);
        return new Sequences(stack::push, stack::peek, stack::pop);
    }

    static Structure jdkStack(int size) {
        return queue(Collections.asLifoQueue(new ConcurrentLinkedDeque<>()), size);
    }

    static Structure queue(Queue<Integer> queue, int size) {
        queue.addAll(Collections.nCopies(size, ELEMENT));
        return new Sequences(queue::offer, queue::peek, queue::poll);
    }

    @Override
    public boolean contains(long key) {
        return found(peek.get());
    }

    @Override
    public boolean insert(long key) {
        add.accept(ELEMENT);
        return found(take.get());
    }

    @Override
    public boolean remove(long key) {
        return insert(key);
    }

    private static boolean found(@Nullable Integer element) {
        if (element == null) {
            throw new IllegalStateException("Elements were lost: it is empty, though more were added than taken");
        }
        return true;
    }
}
