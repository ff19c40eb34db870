"""Operations on pictures: crops, resampling, colour and optical flow."""
