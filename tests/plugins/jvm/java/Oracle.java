import java.lang.reflect.Method;
import java.nio.file.Files;
import java.nio.file.Path;

/** Makes the calls listed in a file, each as `Class method descriptor argument...`. Reals go by their bits. */
class Oracle {
    public static void main(String[] arguments) throws Exception {
        StringBuilder results = new StringBuilder();
        for (String line : Files.readAllLines(Path.of(arguments[0]))) results.append(call(line.split(" "))).append('\n');
        System.out.print(results);
    }

    static String call(String[] words) throws Exception {
        Method method = find(words);
        Object[] values = new Object[words.length - 3];
        for (int i = 0; i < values.length; i++) {
            values[i] = decode(method.getParameterTypes()[i], new java.math.BigInteger(words[i + 3]).longValue());
        }
        try {
            Object result = method.invoke(null, values);
            if (result instanceof Float) return Integer.toUnsignedString(Float.floatToRawIntBits((Float) result));
            if (result instanceof Double) return Long.toUnsignedString(Double.doubleToRawLongBits((Double) result));
            return result.toString();
        } catch (java.lang.reflect.InvocationTargetException thrown) {
            return "throws";
        }
    }

    static Method find(String[] words) throws Exception {
        Class<?>[] types = java.lang.invoke.MethodType.fromMethodDescriptorString(words[2], null).parameterArray();
        Method method = Class.forName(words[0]).getDeclaredMethod(words[1], types);
        method.setAccessible(true);
        return method;
    }

    static Object decode(Class<?> type, long bits) {
        if (type == boolean.class) return bits != 0;
        if (type == byte.class) return (byte) bits;
        if (type == int.class) return (int) bits;
        if (type == float.class) return Float.intBitsToFloat((int) bits);
        if (type == double.class) return Double.longBitsToDouble(bits);
        return bits;
    }
}
