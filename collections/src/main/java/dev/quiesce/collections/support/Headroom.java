package dev.quiesce.collections.support;

import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;

/**
 * Makes a stack overflow strike before an operation has changed anything. Any call can overflow, even the one that would
 * release a lock, so no {@code finally} block is proof against it.
 *
 * <p>It calls a method with a very large frame, made at run time. Compiled code never builds that frame, but checks that
 * there is room for it, in case the method's null check sends it back to the interpreter. The domains do the same, but
 * not in their public API.
 */
public final class Headroom {
    /** For a collection's own calls, interpreted, and then the 8 KiB that a domain asks for in {@code retire}. */
    private static final int FRAME_BYTES = 20 << 10;

    private static final MethodHandle PROBE = probe();

    @SuppressWarnings("FieldCanBeFinal") // A constant would need no null check.
    private static Object anything = Headroom.class;

    private Headroom() {}

    /** Throws StackOverflowError unless there is room to change a collection and retire what that displaces. */
    public static void require() {
        try {
            PROBE.invokeExact(anything);
        } catch (Error overflow) {
            throw overflow;
        } catch (Throwable impossible) {
            throw new AssertionError(impossible);
        }
    }

    private static MethodHandle probe() {
        MethodType type = MethodType.methodType(void.class, Object.class);
        try {
            MethodHandles.Lookup frame = MethodHandles.lookup().defineHiddenClass(classFile(), true);
            return frame.findStatic(frame.lookupClass(), "probe", type);
        } catch (IOException | ReflectiveOperationException | UnsupportedOperationException | LinkageError e) {
            return MethodHandles.empty(type); // A runtime that defines no classes goes without.
        }
    }

    /** Returns a class with {@code static void probe(Object o) { o.getClass(); }}. */
    private static byte[] classFile() throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        DataOutputStream out = new DataOutputStream(bytes);
        writeShorts(out, 0xCAFE, 0xBABE, 0, 61, 12); // Java 17, and eleven constants.
        String name = Headroom.class.getName().replace('.', '/').concat("$Frame");
        for (String text : new String[] {
            name, "java/lang/Object", "probe", "(Ljava/lang/Object;)V", "Code", "getClass", "()Ljava/lang/Class;"
        }) {
            out.write(1); // 1 to 7: these texts.
            out.writeUTF(text);
        }
        out.write(new byte[] {7, 0, 1, 7, 0, 2, 12, 0, 6, 0, 7, 10, 0, 9, 0, 10}); // The two classes, and getClass.
        writeShorts(out, 0x30, 8, 9, 0, 0, 1, 0x09, 3, 4, 1); // A final class with one public static method.
        writeShorts(out, 5, 0, 17, 1, FRAME_BYTES / Long.BYTES, 0, 5); // Its stack, locals and five bytes of code.
        out.write(new byte[] {0x2A, (byte) 0xB6, 0, 11, (byte) 0xB1}); // aload_0, invokevirtual 11, return.
        writeShorts(out, 0, 0, 0); // No handlers, and no more attributes.
        return bytes.toByteArray();
    }

    private static void writeShorts(DataOutputStream out, int... values) throws IOException {
        for (int value : values) {
            out.writeShort(value);
        }
    }
}
