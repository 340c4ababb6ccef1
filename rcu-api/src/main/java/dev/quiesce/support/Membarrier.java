package dev.quiesce.support;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.Array;
import java.util.Optional;

/** Linux's {@code membarrier(2)} on x86-64, reached through {@code java.lang.foreign} from Java 17 source. */
public final class Membarrier {
    private static final long SYSCALL_NUMBER = 324;
    private static final long QUERY = 0;
    private static final long PRIVATE_EXPEDITED = 1 << 3;
    private static final long REGISTER_PRIVATE_EXPEDITED = 1 << 4;

    /** Takes the command, and returns the call's result. */
    private final MethodHandle call;

    private volatile boolean failed;

    private Membarrier(MethodHandle call) {
        this.call = call;
    }

    /** Registers this process for the private expedited command, and tries it. Throws if the kernel or a sandbox refuses. */
    static Membarrier register() throws ReflectiveOperationException {
        Membarrier membarrier = new Membarrier(link());
        long commands = membarrier.call(QUERY);
        long needed = PRIVATE_EXPEDITED | REGISTER_PRIVATE_EXPEDITED;
        if (commands < 0 || (commands & needed) != needed) {
            throw new UnsupportedOperationException("the kernel does not offer PRIVATE_EXPEDITED");
        }
        if (membarrier.call(REGISTER_PRIVATE_EXPEDITED) != 0 || membarrier.call(PRIVATE_EXPEDITED) != 0) {
            throw new UnsupportedOperationException("the kernel refused PRIVATE_EXPEDITED");
        }
        return membarrier;
    }

    /** Returns true if every thread of this process has passed through a full fence since the call began. */
    public boolean issue() {
        // A process that was checkpointed and restored may have lost its registration.
        if (call(PRIVATE_EXPEDITED) == 0 || (call(REGISTER_PRIVATE_EXPEDITED) == 0 && call(PRIVATE_EXPEDITED) == 0)) {
            return true;
        }
        failed = true;
        return false;
    }

    boolean hasFailed() {
        return failed;
    }

    private long call(long command) {
        try {
            return (long) call.invokeExact(command);
        } catch (Throwable linkageOrStackFailure) {
            return -1; // As the system call reports failure: every caller has a safe answer to it.
        }
    }

    /** Links {@code syscall(SYSCALL_NUMBER, command, flags = 0, cpu = 0)}. */
    private static MethodHandle link() throws ReflectiveOperationException {
        Class<?> linkerType = foreign("Linker");
        Class<?> optionType = foreign("Linker$Option");
        Class<?> layoutType = foreign("MemoryLayout");
        Class<?> descriptorType = foreign("FunctionDescriptor");

        Object linker = linkerType.getMethod("nativeLinker").invoke(null);
        Object libc = linkerType.getMethod("defaultLookup").invoke(linker);
        Optional<?> syscall = (Optional<?>)
                foreign("SymbolLookup").getMethod("find", String.class).invoke(libc, "syscall");
        Object word = foreign("ValueLayout").getField("JAVA_LONG").get(null);
        Object descriptor = descriptorType
                .getMethod("of", layoutType, layoutType.arrayType())
                .invoke(null, word, arrayOf(layoutType, word, word, word, word));
        Object variadic = optionType.getMethod("firstVariadicArg", int.class).invoke(null, 1);
        MethodHandle downcall = (MethodHandle) linkerType
                .getMethod("downcallHandle", foreign("MemorySegment"), descriptorType, optionType.arrayType())
                .invoke(linker, syscall.orElseThrow(), descriptor, arrayOf(optionType, variadic));
        return MethodHandles.insertArguments(MethodHandles.insertArguments(downcall, 2, 0L, 0L), 0, SYSCALL_NUMBER);
    }

    private static Class<?> foreign(String name) throws ClassNotFoundException {
        return Class.forName("java.lang.foreign." + name);
    }

    private static Object arrayOf(Class<?> type, Object... elements) {
        Object array = Array.newInstance(type, elements.length);
        System.arraycopy(elements, 0, array, 0, elements.length);
        return array;
    }
}
