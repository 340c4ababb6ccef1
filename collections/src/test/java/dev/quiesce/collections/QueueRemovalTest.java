package dev.quiesce.collections;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.List;
import java.util.Spliterator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** What the queue leaves linked after a removal from its middle, and when its spliterator binds. */
class QueueRemovalTest {
    /** The head, and the last node, which stays even when it is empty. */
    private static final int SPARE_NODES = 2;

    @EachStrategy
    void bulkRemovalsUnlinkTheNodesThatTheyEmpty(Fixture fixture) throws ReflectiveOperationException {
        MichaelScottQueue<Integer> queue = queueOf(fixture, 1000);

        queue.removeIf(element -> element % 100 != 50);
        assertEquals(10 + SPARE_NODES, linkedNodes(queue));

        queue.retainAll(List.of(450));
        assertEquals(1 + SPARE_NODES, linkedNodes(queue));
        queue.add(7);
        assertEquals(List.of(450, 7), List.copyOf(queue));
    }

    @EachStrategy
    void removingFromTheBackUnlinksEachNode(Fixture fixture) throws ReflectiveOperationException {
        MichaelScottQueue<Integer> queue = queueOf(fixture, 100);
        for (int element = 99; element > 0; element--) {
            assertTrue(queue.remove(element));
        }
        assertEquals(1 + SPARE_NODES, linkedNodes(queue));
    }

    @EachStrategy
    void spliteratorBindsAtItsFirstUse(Fixture fixture) {
        MichaelScottQueue<Integer> queue = queueOf(fixture, 0);
        Stream<Integer> madeWhileEmpty = queue.stream();
        queue.addAll(List.of(1, 2));
        Spliterator<Integer> madeBeforeThePoll = queue.spliterator();
        queue.poll();

        List<Integer> seen = new ArrayList<>();
        madeBeforeThePoll.forEachRemaining(seen::add);
        assertEquals(List.of(2), seen);
        assertEquals(List.of(2), madeWhileEmpty.toList());
    }

    private static MichaelScottQueue<Integer> queueOf(Fixture fixture, int size) {
        MichaelScottQueue<Integer> queue = new MichaelScottQueue<>(fixture.domain);
        IntStream.range(0, size).forEach(queue::add);
        return queue;
    }

    /** Every walk that the queue offers unlinks as it goes, and so would hide the fault. */
    private static int linkedNodes(MichaelScottQueue<?> queue) throws ReflectiveOperationException {
        int count = 0;
        for (Node<?> node = ((Anchor<?>) field(field(queue, "links"), "head")).get();
                node != null;
                node = node.next()) {
            count++;
        }
        return count;
    }

    private static Object field(Object holder, String name) throws ReflectiveOperationException {
        Field field = holder.getClass().getDeclaredField(name);
        field.setAccessible(true);
        return field.get(holder);
    }
}
