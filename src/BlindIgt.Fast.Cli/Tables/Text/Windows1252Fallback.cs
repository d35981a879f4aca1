using System.Text;

namespace BlindIgt.Fast.Cli;

/// <summary>Reads the bytes that are not UTF-8 as Windows-1252, so that the choice needs no first pass over the file.</summary>
internal sealed class Windows1252Fallback : DecoderFallback
{
    public bool WasUsed { get; private set; }

    public override int MaxCharCount => 4;

    public override DecoderFallbackBuffer CreateFallbackBuffer() => new Buffer(this);

    private sealed class Buffer(Windows1252Fallback owner) : DecoderFallbackBuffer
    {
        private string _text = "";
        private int _next;

        public override int Remaining => _text.Length - _next;

        public override bool Fallback(byte[] bytesUnknown, int index)
        {
            _text = CodePagesEncodingProvider.Instance.GetEncoding(1252)!.GetString(bytesUnknown);
            _next = 0;
            return owner.WasUsed = true;
        }

        public override char GetNextChar() => Remaining > 0 ? _text[_next++] : '\0';

        public override bool MovePrevious() => _next > 0 && --_next >= 0;
    }
}
