package dev.quiesce.collections;

import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Queue;
import java.util.TreeSet;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jetbrains.lincheck.datastructures.IntGen;
import org.jetbrains.lincheck.datastructures.Operation;
import org.jetbrains.lincheck.datastructures.Param;

/** Each collection as Lincheck drives it, beside the JDK collection that says what it should answer. */
public final class LincheckSubjects {
    /** Lincheck builds subjects with no arguments, so the test leaves their kind of domain here. */
    static volatile Supplier<ReclamationDomain> domains;

    private LincheckSubjects() {}

    abstract static class Subject {
        final ReclamationDomain domain = domains.get();

        /** Reclaims after each operation, so that nodes are reused within the few that a scenario has. */
        final <T> T run(Supplier<T> operation) {
            T result = Fixture.asReader(domain, operation);
            domain.reclaim();
            return result;
        }
    }

    public static final class StackSubject extends Subject {
        private final TreiberStack<Integer> stack = new TreiberStack<>(domain, Discarder.NOTHING, 8);

        @Operation
        public int push(int element) {
            return run(() -> {
                stack.push(element);
                return element;
            });
        }

        @Operation
        public Integer pop() {
            return run(stack::pop);
        }

        @Operation
        public Integer peek() {
            return run(stack::peek);
        }

        @Operation
        public int size() {
            return run(stack::size);
        }
    }

    public static final class StackModel {
        private final Deque<Integer> stack = new ArrayDeque<>();

        public int push(int element) {
            stack.push(element);
            return element;
        }

        public Integer pop() {
            return stack.poll();
        }

        public Integer peek() {
            return stack.peek();
        }

        public int size() {
            return stack.size();
        }
    }

    @Param(name = "element", gen = IntGen.class, conf = "1:3")
    public static final class QueueSubject extends Subject {
        private final Queue<Integer> queue = new MichaelScottQueue<>(domain, Discarder.NOTHING, 8);

        @Operation(params = "element")
        public boolean offer(int element) {
            return run(() -> queue.offer(element));
        }

        @Operation
        public Integer poll() {
            return run(queue::poll);
        }

        @Operation
        public Integer peek() {
            return run(queue::peek);
        }

        @Operation(params = "element")
        public boolean remove(int element) {
            return run(() -> queue.remove(element));
        }
    }

    public static final class QueueModel {
        private final Queue<Integer> queue = new ArrayDeque<>();

        public boolean offer(int element) {
            return queue.offer(element);
        }

        public Integer poll() {
            return queue.poll();
        }

        public Integer peek() {
            return queue.peek();
        }

        public boolean remove(int element) {
            return queue.remove(element);
        }
    }

    @Param(name = "key", gen = IntGen.class, conf = "1:3")
    public static final class SetSubject extends Subject {
        /** More nodes than a scenario has additions, so that none waits. */
        private final HarrisMichaelSet set = new HarrisMichaelSet(domain, 16, 0);

        @Operation(params = "key")
        public boolean add(int key) {
            return run(() -> set.add(key));
        }

        @Operation(params = "key")
        public boolean remove(int key) {
            return run(() -> set.remove(key));
        }

        @Operation(params = "key")
        public boolean contains(int key) {
            return run(() -> set.contains(key));
        }

        @Operation(params = "key")
        public long ceiling(int key) {
            return run(() -> set.ceiling(key).orElse(-1));
        }
    }

    public static final class SetModel {
        private final NavigableSet<Integer> set = new TreeSet<>();

        public boolean add(int key) {
            return set.add(key);
        }

        public boolean remove(int key) {
            return set.remove(key);
        }

        public boolean contains(int key) {
            return set.contains(key);
        }

        public long ceiling(int key) {
            Integer found = set.ceiling(key);
            return found == null ? -1 : found;
        }
    }

    /**
     * Answers with the number of the value that it was handed, or -1 if that was disposed under the guard. Random loads
     * and removals have a key each: a removal that overtakes a load finds nothing and yet discards the value, which no
     * sequential map does. The map's own tests force that race.
     */
    @Param(name = "loaded", gen = IntGen.class, conf = "1:1")
    @Param(name = "removed", gen = IntGen.class, conf = "2:2")
    @Param(name = "key", gen = IntGen.class, conf = "1:2")
    @Param(name = "value", gen = IntGen.class, conf = "1:9")
    public static final class MapSubject extends Subject {
        private final ResourceMap<Integer, Value> map = new ResourceMap<>(domain, value -> value.disposed.set(true));

        @Operation(params = "key")
        public Integer get(int key) {
            return read(guard -> map.get(guard, key));
        }

        @Operation(params = {"key", "value"})
        public Integer put(int key, int value) {
            return read(guard -> map.getAndPut(guard, key, new Value(value)));
        }

        @Operation(params = "removed")
        public Integer remove(int key) {
            return read(guard -> map.getAndRemove(guard, key));
        }

        @Operation(params = {"loaded", "value"})
        public Integer computeIfAbsent(int key, int value) {
            return read(guard -> map.computeIfAbsent(guard, key, absent -> new Value(value)));
        }

        private Integer read(Function<Guard, Value> operation) {
            return run(() -> {
                try (Guard guard = domain.enter()) {
                    Value value = operation.apply(guard);
                    return value == null ? null : value.read();
                }
            });
        }

        private static final class Value {
            final AtomicBoolean disposed = new AtomicBoolean();
            final int number;

            Value(int number) {
                this.number = number;
            }

            int read() {
                return disposed.get() ? -1 : number;
            }
        }
    }

    public static final class MapModel {
        private final Map<Integer, Integer> map = new HashMap<>();

        public Integer get(int key) {
            return map.get(key);
        }

        public Integer put(int key, int value) {
            return map.put(key, value);
        }

        public Integer remove(int key) {
            return map.remove(key);
        }

        public Integer computeIfAbsent(int key, int value) {
            return map.computeIfAbsent(key, absent -> value);
        }
    }
}
