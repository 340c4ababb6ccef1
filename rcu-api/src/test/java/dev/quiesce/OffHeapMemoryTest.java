package dev.quiesce;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.lang.ref.WeakReference;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.Buffer;
import java.nio.ByteBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.JRE;

@Timeout(30)
class OffHeapMemoryTest {
    @Test
    void buffersAreDirectZeroedAndAligned() {
        try (OffHeapMemory memory = new OffHeapMemory()) {
            for (int bytes : new int[] {0, 1, 13, 4096}) {
                ByteBuffer buffer = memory.allocate(bytes);
                assertTrue(buffer.isDirect());
                assertEquals(ByteBuffer.allocate(bytes), buffer);
                assertEquals(0, buffer.alignmentOffset(0, Long.BYTES));
            }
            assertThrows(IllegalArgumentException.class, () -> memory.allocate(-1));
        }
    }

    @Test
    void closesTwiceAndThenRefusesToAllocate() {
        OffHeapMemory memory = new OffHeapMemory();
        memory.allocate(8);
        memory.close();
        memory.close();
        assertThrows(IllegalStateException.class, () -> memory.allocate(8));
    }

    @Test
    @EnabledForJreRange(min = JRE.JAVA_22)
    void accessAfterCloseThrows() {
        OffHeapMemory memory = new OffHeapMemory();
        ByteBuffer buffer = memory.allocate(8);
        memory.close();
        assertThrows(IllegalStateException.class, () -> buffer.get(0));
    }

    @Test
    @EnabledForJreRange(min = JRE.JAVA_22)
    void droppedMemoryLastsAsLongAsASliceAndNoLonger() throws Exception {
        ByteBuffer[] slice = {new OffHeapMemory().allocate(64).slice(8, 8)};
        Class<?> segment = Class.forName("java.lang.foreign.MemorySegment");
        Object scope = segment.getMethod("scope")
                .invoke(segment.getMethod("ofBuffer", Buffer.class).invoke(null, slice[0]));
        var isAlive = Class.forName("java.lang.foreign.MemorySegment$Scope").getMethod("isAlive");
        for (int i = 0; i < 5; i++) {
            System.gc();
            assertEquals(i, slice[0].putLong(0, i).getLong(0));
        }
        slice[0] = ByteBuffer.allocate(0);
        while ((boolean) isAlive.invoke(scope)) {
            collect();
        }
    }

    @Test
    void closedMemoryPinsNoClassLoader() throws Exception {
        ByteBuffer[] kept = new ByteBuffer[1];
        WeakReference<ClassLoader> loader = allocateAndCloseInOwnLoader(kept);
        while (loader.get() != null) {
            collect();
        }
        assertEquals(8, kept[0].capacity());
    }

    private static WeakReference<ClassLoader> allocateAndCloseInOwnLoader(ByteBuffer[] kept) throws Exception {
        URL classes = OffHeapMemory.class.getProtectionDomain().getCodeSource().getLocation();
        try (URLClassLoader loader = new URLClassLoader(new URL[] {classes}, null)) {
            Class<?> type = loader.loadClass(OffHeapMemory.class.getName());
            try (AutoCloseable memory = (AutoCloseable) type.getConstructor().newInstance()) {
                kept[0] = (ByteBuffer) type.getMethod("allocate", int.class).invoke(memory, 8);
            }
            return new WeakReference<>(loader);
        }
    }

    private static void collect() throws InterruptedException {
        System.gc();
        Thread.sleep(10);
    }
}
